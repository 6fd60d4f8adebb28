// refused: import static
import static java.lang.Math.max;
class Other { static int max(int a, int b) { return 0; } }
class Main { static int run() { return max(1, 2); } }
