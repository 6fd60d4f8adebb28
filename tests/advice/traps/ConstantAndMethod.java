// refused: static fields
class Bag { static final int K = 1; int K() { return 2; } int get() { return K; } }
class Main { static int run() { return new Bag().get(); } }
