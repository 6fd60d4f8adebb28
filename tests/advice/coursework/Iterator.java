// refused: enclosing object
class Range {
    int limit = 3;
    class Cursor {
        int at;
        boolean hasNext() { return at < limit; }
        int next() { return at++; }
    }
    int sum() {
        int total = 0;
        Cursor c = new Cursor();
        while (c.hasNext()) total += c.next();
        return total;
    }
}
public class Main {
    static int run() { return new Range().sum(); }
}
