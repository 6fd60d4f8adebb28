class Main { static final int K = 017; static int run() { int a = K; int K = 2; return a + K + Main.K; } }
