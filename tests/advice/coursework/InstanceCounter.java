// refused: static fields
class Ticket {
    private static int issued = 0;
    int number() { return ++issued; }
}
public class Main {
    static int run() { new Ticket().number(); return new Ticket().number(); }
}
