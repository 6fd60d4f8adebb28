// refused: no initialiser
class Bag { int a = next(); int b = next(); int n; int next() { return ++n; } }
class Main { static int run() { return new Bag().b; } }
