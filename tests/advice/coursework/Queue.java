// refused: exceptions
import java.util.NoSuchElementException;

class Queue {
    private static class Node { int item; Node next; }
    private Node first, last;
    private int n;
    void enqueue(int item) {
        Node old = last;
        last = new Node();
        last.item = item;
        if (n++ == 0) first = last;
        else old.next = last;
    }
    int dequeue() {
        if (n == 0) throw new NoSuchElementException("empty");
        int item = first.item;
        first = first.next;
        n--;
        return item;
    }
}
public class Main {
    static int run() { Queue q = new Queue(); q.enqueue(4); q.enqueue(2); return q.dequeue(); }
}
