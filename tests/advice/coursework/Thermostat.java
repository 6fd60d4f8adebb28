// refused: constructor
class Thermostat {
    private int target;
    private boolean heating;
    Thermostat() { target = 20; heating = false; }
    void sense(int degrees) { heating = degrees < target; }
    boolean isHeating() { return heating; }
}
public class Main {
    static int run() { Thermostat t = new Thermostat(); t.sense(18); return t.isHeating() ? 1 : 0; }
}
