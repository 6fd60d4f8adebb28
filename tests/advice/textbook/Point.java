public class Point
{
	private int x;
	private int y;

	public Point()
	{
		this(0, 0);
	}

	public Point(int newX, int newY)
	{
		x = newX;
		y = newY;
	}

	public void setX(int x) { this.x = x; }
	public void translate(int d) { translate(d, d); }
	public void translate(int dx, int dy) { x += dx; y += dy; }
	public int mid() { return (x + y) / 2; }

	@Override
	public boolean equals(Object o)
	{
		Point p = (Point) o;
		return p.x == x && p.y == y;
	}
}
