// refused: no library
class Tree {
    Tree left, right;
    Tree(Tree l, Tree r) { left = l; right = r; }
}
public class Main {
    static int height(Tree t) {
        if (t == null) return 0;
        return 1 + Math.max(height(t.left), height(t.right));
    }
    static int max(int a, int b) { return a < b ? a : b; }
    static int run() { return height(new Tree(new Tree(null, null), null)); }
}
