// refused: overloads `equals
class Bag { boolean equals(Bag other) { return true; } }
class Main { static int run() { Object o = new Bag(); return new Bag().equals(o) ? 1 : 0; } }
