class Node {
    int value;
    Node next;
    Node(int value, Node next) {
        this.value = value;
        this.next = next;
    }
}
class IntStack {
    private Node top = null;
    private int size = 0;
    public void push(int v) { top = new Node(v, top); size++; }
    public int pop() {
        int v = top.value;
        top = top.next;
        --size;
        return v;
    }
    public boolean isEmpty() { return size == 0; }
}
public class Main {
    static int run() {
        IntStack s = new IntStack();
        for (int i = 1; i <= 4; ++i) s.push(i);
        int digits = 0;
        while (!s.isEmpty()) digits = digits * 10 + s.pop();
        return digits;
    }
}
