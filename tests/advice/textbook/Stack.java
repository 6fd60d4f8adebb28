public class Stack<T> {
    private Node<T> top = null;
    private int[] counts = new int[10];

    private static class Node<T> {
        final T item;
        final Node<T> below;
        Node(T item, Node<T> below) { this.item = item; this.below = below; }
    }

    public void push(T item) { top = new Node<>(item, top); counts[0]++; }

    public T pop() {
        if (isEmpty()) throw new IllegalStateException("empty");
        T item = top.item;
        top = top.below;
        return item;
    }

    public boolean isEmpty() { return top == null; }
}
