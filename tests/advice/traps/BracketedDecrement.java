// refused: no brackets
class Main { static int run() { int k = 5; return --(k); } }
