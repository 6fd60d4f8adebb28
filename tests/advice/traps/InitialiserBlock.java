// refused: initialising block
class Bag { int a; { a = 4; } }
class Main { static int run() { return new Bag().a; } }
