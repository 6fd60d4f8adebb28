// refused: `do` loop
public class Main {
    static int run() {
        int n = 0, steps = 0;
        do {
            steps++;
        } while (--n > 0);
        return steps;
    }
}
