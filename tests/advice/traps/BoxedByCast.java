// refused: no casts
class Main { static int run() { return (Object) 1000 == (Object) 1000 ? 1 : 0; } }
