class Bag { int n; Bag next; }
class Main { static int run() {
  Bag a = new Bag(), b = new Bag(), first = a;
  a.n += (a = b).n = 5;
  a.next = a = first;
  int k = 1;
  k += (k = 4) * k++;
  return first.n * 100 + k + (b.next == first ? 1000 : 0);
} }
