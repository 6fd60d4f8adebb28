// refused: one test and one step
public class Main {
    private static int power(int base, int exp) {
        int result = 1;
        for (; exp > 0; exp--) result *= base;
        return result;
    }
    static int run() { return power(3, 5); }
}
