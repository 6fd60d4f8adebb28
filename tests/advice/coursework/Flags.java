// refused: bitwise|shift
public class Main {
    static int run() {
        boolean sorted = true;
        int previous = 0;
        for (int i = 1; i < 4; i++) { sorted &= previous <= i; previous = i; }
        return sorted ? 1 << 3 : 0;
    }
}
