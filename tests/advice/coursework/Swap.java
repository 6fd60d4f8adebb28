class Holder { int value; }
public class Main {
    static void swapInts(int a, int b) { int t = a; a = b; b = t; }
    static void swapRefs(Holder a, Holder b) { Holder t = a; a = b; b = t; }
    static void swapValues(Holder a, Holder b) { int t = a.value; a.value = b.value; b.value = t; }
    static int run() {
        int x = 1, y = 2;
        Holder p = new Holder(), q = new Holder();
        p.value = 3;
        q.value = 4;
        swapInts(x, y);
        swapRefs(p, q);
        swapValues(p, q);
        return ((x * 10 + y) * 10 + p.value) * 10 + q.value;
    }
}
