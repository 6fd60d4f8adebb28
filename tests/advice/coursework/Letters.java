// refused: strings
public class Main {
    static int run() {
        char c = 'a';
        c += 2;
        return c;
    }
}
