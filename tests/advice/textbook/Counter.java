class Counter {
    private int count;

    public void increment() { count++; }
    public void decrement() { --count; }
    public int next() { return count++; }
    public void reset() { count = 0; }
    public int getCount() { return count; }
}

public class Main {
    public static void main(String args[]) throws Exception {
        final Counter c = new Counter();
        var d = new Counter();
        c.increment();
        int x = c.next(), y = c.getCount();
        x = x + y;
        d.reset();
    }
}
