public class Main {
    static int run() {
        int i = 5;
        int j = i++ + ++i;
        i = i++;
        j -= i--;
        int k = i-- - --j;
        k *= i + 1;
        k += k += 2;
        return i * 10000 + j * 100 + k;
    }
}
