class Main { static int run() { int k = 5; --k; return k-- - 010 + k; } }
