// refused: Unicode escapes
class Main { static int run() { int k = 1; /* *\u002f k = 2; /* */ return k; } }
