// refused: labels
class Main { static int run() { int k = 0; outer: while (k < 3) k++; return k; } }
