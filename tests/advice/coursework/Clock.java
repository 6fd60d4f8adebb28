class Clock {
    private int hours = 23, minutes = 58;
    void tick() {
        if (++minutes == 60) {
            minutes = 00;
            if (++hours == 24) hours = 0;
        }
    }
    int display() { return hours * 100 + minutes; }
    boolean isAfter(int time) { return display() > time; }
}
public class Main {
    static int run() {
        Clock c = new Clock();
        for (int i = 0; i < 011; i++) c.tick();
        return c.isAfter(0010) ? -1 : c.display();
    }
}
