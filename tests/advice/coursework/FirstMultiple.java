// refused: no `break`
public class Main {
    static int run() {
        int found = -1;
        for (int i = 1; i < 20; i++) {
            if (i * 7 > 50) { found = i; break; }
        }
        return found;
    }
}
