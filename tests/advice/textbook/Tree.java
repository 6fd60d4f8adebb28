import java.util.*;
import java.io.Serializable;

public final class Tree implements Serializable {
    private final int key;
    private Tree left, right;

    public Tree(final int key, Tree left, Tree right) {
        super();
        this.key = key;
        this.left = left;
        this.right = right;
    }

    public static Tree insert(Tree t, int key) {
        if (t == null) return new Tree(key, null, null);
        if (key < t.key) t.left = insert(t.left, key);
        else if (key > t.key) t.right = Tree.insert(t.right, key);
        return t;
    }

    @SuppressWarnings("unused")
    public int size() {
        return 1 + (left == null ? 0 : left.size())
                 + ((right == null) ? 0 : right.size());
    }

    public boolean contains(int k) {
        if (k == key) {
            return true;
        } else if (k < key) {
            return left != null && left.contains(k);
        } else {
            return right != null && right.contains(k);
        }
    }
}
