// refused: overloading
public class Main {
    static int add(int a, int b) { return a + b; }
    static int add(int a, int b, int c) { return add(add(a, b), c); }
    static int run() { return add(1, 2, 3); }
}
