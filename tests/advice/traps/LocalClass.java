// refused: inside a method
class Main { static int run() { class Unused { } return 1; } }
