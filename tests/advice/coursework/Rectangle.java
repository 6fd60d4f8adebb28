final class Point {
    final int x, y;
    Point(int x, int y) { this.x = x; this.y = y; }
    Point translate(int dx, int dy) { return new Point(x + dx, y + dy); }
    public boolean equals(Point other) { return x == other.x && y == other.y; }
}
class Rectangle {
    private Point topLeft;
    private int width;
    private int height;
    public Rectangle(Point topLeft, int width, int height) {
        super();
        this.topLeft = topLeft;
        this.width = width;
        this.height = height;
    }
    public void setWidth(int width) { width = width; }
    public Point corner() { return topLeft.translate(width, height); }
}
public class Main {
    static int run() {
        var r = new Rectangle(new Point(1, 1), 3, 4);
        r.setWidth(10);
        return r.corner().equals(new Point(4, 5)) ? r.corner().x : -1;
    }
}
