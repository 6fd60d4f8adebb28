class Other { static int size() { return 1; } }
class Bag { int size() { return 2; } int twice() { return 2 * size(); } }
class Main { static int run() { return new Bag().twice(); } }
