final class MathUtils {
    private MathUtils() {}
    static final int LIMIT = 1_000;
    public static int abs(int x) { return x < 0 ? -x : x; }
    public static int clamp(int x) { return abs(x) > LIMIT ? (x < 0 ? -LIMIT : LIMIT) : x; }
}
public class Main {
    public static void main(String[] args) { run(); }
    static int run() { return MathUtils.clamp(-4000) + MathUtils.abs(-0x1F); }
}
