// refused: inherits from `Object`
class Other { static boolean equals(Bag b) { return false; } }
class Bag { int same() { return equals(this) ? 1 : 0; } }
class Main { static int run() { return new Bag().same(); } }
