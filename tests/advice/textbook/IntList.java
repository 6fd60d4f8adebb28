/* An immutable list of integers. */
public class IntList {
    public final int head;
    public final IntList tail;

    public IntList(int head, IntList tail) {
        this.head = head;
        this.tail = tail;
    }

    public int length() {
        if (tail == null) return 1;
        return 1 + tail.length();
    }

    public IntList append(IntList other) {
        return tail == null
            ? new IntList(head, other)
            : new IntList(head, tail.append(other));
    }

    public int max() {
        int rest;
        if (tail == null) return head;
        rest = tail.max();
        return head > rest ? head : rest;
    }
}
