// refused: remainder|division
public class Main {
    static int run() {
        int n = 9875, sum = 0;
        while (n > 0) { sum += n % 10; n /= 10; }
        return sum;
    }
}
