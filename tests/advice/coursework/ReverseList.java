public class Main {
    private static class ListNode {
        int val;
        ListNode next;
        ListNode(int val, ListNode next) { this.val = val; this.next = next; }
    }
    static ListNode reverse(ListNode head) {
        ListNode prev = null;
        ListNode curr = head;
        while (curr != null) {
            ListNode next = curr.next;
            curr.next = prev;
            prev = curr;
            curr = next;
        }
        return prev;
    }
    static int run() {
        ListNode list = reverse(new ListNode(1, new ListNode(2, new ListNode(3, null))));
        int n = 0;
        for (ListNode p = list; p != null; p = p.next) n = 10 * n + p.val;
        return n;
    }
}
