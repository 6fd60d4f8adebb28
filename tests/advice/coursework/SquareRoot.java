public class Main {
    static int isqrt(int n) {
        int r = 0;
        while (true) {
            if ((r + 1) * (r + 1) > n) {
                return r;
            }
            r++;
        }
    }
    static int run() { return isqrt(200); }
}
