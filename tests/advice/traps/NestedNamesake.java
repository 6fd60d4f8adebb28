// refused: named outside
class Shelf { static class Error { } }
class Main { static int run() { return new Error() == null ? 1 : 0; } }
