public class Main {
    static int slow(int n) { return n < 2 ? n : slow(n - 1) + slow(n - 2); }
    static int fast(int n) {
        int a = 0, b = 1;
        int temp;
        while (n-- > 0) {
            temp = a + b;
            a = b;
            b = temp;
        }
        return a;
    }
    static int run() { return slow(6) * 1000 + fast(15); }
}
