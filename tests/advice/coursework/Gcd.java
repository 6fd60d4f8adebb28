public class Main {
    // Euclid's algorithm by repeated subtraction
    public static int gcd(int a, int b) {
        while (a != b) {
            if (a > b)
                a -= b;
            else
                b -= a;
        }
        return a;
    }
    static int run() { return gcd(1071, 462); }
}
