// refused: empty statement
class Main { static int run() { int k = 5; if (k < 0); k = 6; while (k-- > 2); return k; } }
