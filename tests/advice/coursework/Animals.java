// refused: inheritance
class Animal { int legs() { return 4; } }
class Bird extends Animal { @Override int legs() { return 2; } }
public class Main {
    static int run() { Animal a = new Bird(); return a.legs(); }
}
