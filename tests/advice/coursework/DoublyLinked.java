class Item { int data; Item prev, next; }
class Deque {
    Item head, tail;
    void addLast(int data) {
        Item item = new Item();
        item.data = data;
        if (head == null) {
            head = tail = item;
            return;
        }
        item.prev = tail;
        tail = tail.next = item;
    }
    void remove(int data) {
        for (Item it = head; it != null; it = it.next) {
            if (it.data == data) {
                if (it.prev != null) it.prev.next = it.next; else head = it.next;
                if (it.next != null) it.next.prev = it.prev; else tail = it.prev;
                return;
            }
        }
    }
}
public class Main {
    static int run() {
        Deque d = new Deque();
        d.addLast(1); d.addLast(2); d.addLast(3); d.addLast(4);
        d.remove(2);
        return d.head.next.data * 10 + d.tail.prev.prev.data;
    }
}
