// refused: is static
class Other { static int size() { return 1; } }
class Bag { int size() { return 2; } int of(Other o) { return o.size(); } }
class Main { static int run() { return new Bag().of(null); } }
