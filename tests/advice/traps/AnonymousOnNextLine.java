// refused: anonymous
class Bag { int n; }
class Main { static int run() { Bag b = new Bag()
  { { n = 5; } };
  return b.n; } }
