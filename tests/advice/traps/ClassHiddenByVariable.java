class Bag { static int of(int n) { return n; } }
class Tin { int make() { return 7; } }
class Main { static int run() { Tin Bag = new Tin(); return Bag.make(); } }
