class Bag { int n = 3; }
class Main { static int run() { Bag Bag = null, other = new Bag(); Bag b = (Bag)
  other;
  return b.n; } }
