interface Drawable { void draw(); }

abstract class Shape implements Drawable {
    protected int x, y;
    Shape(int x, int y) { this.x = x; this.y = y; }
    abstract double area();
    void move(int dx, int dy) { x += dx; y += dy; }
}

class Circle extends Shape {
    private double r;
    Circle(int x, int y, double r) { super(x, y); this.r = r; }
    @Override double area() { return Math.PI * r * r; }
    public void draw() { x++; move(1, y); }
}
class Demo {
    static int f() { Shape s = new Circle(0, 0, 1.5); Circle c = (Circle) s; return s instanceof Circle ? 1 : 0; }
}
