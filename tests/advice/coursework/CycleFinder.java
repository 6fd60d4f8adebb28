class Link { Link next; }
public class Main {
    static boolean hasCycle(Link head) {
        Link slow = head, fast = head;
        while (fast != null && fast.next != null) {
            slow = slow.next;
            fast = fast.next.next;
            if (slow == fast) return true;
        }
        return false;
    }
    static int run() {
        Link a = new Link(), b = new Link(), c = new Link();
        a.next = b;
        b.next = c;
        int before = hasCycle(a) ? 1 : 0;
        c.next = b;
        return before * 10 + (hasCycle(a) ? 1 : 0);
    }
}
