// Homework 3
class Queue {
  class Cell {
    Object value; Cell next;
    Cell(Object v, Cell n) { value = v; next = n; }
  }
  Cell first = null, last = null;
  int n = 0;

  synchronized void enqueue(Object x) {
    Cell c = new Cell(x, null);
    if (last == null) first = c; else last.next = c;
    last = c;
    n += 1;
  }
  Object dequeue() {
    Object v = first.value;
    first = first.next;
    if (first == null) last = null;
    n--;
    return v;
  }
}
class Job { int cost; Job(int cost) { this.cost = cost; } }
class Test {
  public static int go() {
    Queue q = new Queue();
    q.enqueue(new Job(4));
    q.enqueue(new Job(5));
    return ((Job) q.dequeue()).cost + q.n;
  }
}
Test.go()
