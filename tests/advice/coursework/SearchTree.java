class SearchTree {
    private class Node {
        int key;
        Node left, right;
    }
    private Node root;
    public void insert(int key) { root = insertAt(root, key); }
    private Node insertAt(Node node, int key) {
        if (node == null) {
            node = new Node();
            node.key = key;
        } else if (key < node.key) {
            node.left = insertAt(node.left, key);
        } else if (key > node.key) {
            node.right = insertAt(node.right, key);
        }
        return node;
    }
    public boolean contains(int key) {
        Node current = root;
        while (current != null) {
            if (key == current.key) return true;
            current = key < current.key ? current.left : current.right;
        }
        return false;
    }
}
public class Main {
    static int run() {
        SearchTree t = new SearchTree();
        t.insert(5); t.insert(2); t.insert(8); t.insert(3);
        int found = 0;
        for (int k = 0; k < 10; k++) if (t.contains(k)) found += k;
        return found;
    }
}
