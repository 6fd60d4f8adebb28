class Box {
    private Object content;
    void put(Object thing) { content = thing; }
    Object get() { return content; }
}
class Apple { int weight = 150; }
public class Main {
    static int run() {
        Box box = new Box();
        box.put(new Apple());
        Apple apple = (Apple) box.get();
        return apple.weight;
    }
}
