public class LinkedList {
    private static class Node {
        int data;
        Node next;

        Node(int data) {
            this.data = data;
            this.next = null;
        }
    }

    private Node head;
    private int size = 0;

    public void addFirst(int value) {
        Node node = new Node(value);
        node.next = head;
        head = node;
        size++;
    }

    public int sum() {
        int total = 0;
        Node current = head;
        while (current != null) {
            total += current.data;
            current = current.next;
        }
        return total;
    }

    public boolean contains(int value) {
        for (Node n = head; n != null; n = n.next) {
            if (n.data == value) return true;
        }
        return false;
    }

    @Override
    public String toString() {
        return "LinkedList of " + size;
    }

    public static void main(String[] args) {
        LinkedList list = new LinkedList();
        list.addFirst(1);
        list.addFirst(2);
        System.out.println("Sum: " + list.sum());
        System.out.println(list.size);
    }
}
