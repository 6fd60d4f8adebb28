class Bag { int i = 7; int sum() { int s = i; for (int i = 0; i < 3; i++) s += i; return s * 10 + i; } }
class Main { static int run() { return new Bag().sum(); } }
