import java.util.ArrayList;
import java.util.List;

public class Student {
    private static int nextId = 0;
    private String name;
    private int id;
    private List<Integer> grades = new ArrayList<>();

    public Student(String name) {
        this.name = name;
        this.id = nextId++;
    }
    public void add(int g) { grades.add(g); }
    public char letter(int g) {
        switch (g) { case 9: return 'A'; default: return 'F'; }
    }
    public int best() {
        int best = 0;
        for (int g : grades) { if (g > best) best = g; }
        return best;
    }
    int find(int k) { while (true) { if (k > id) return k; } }
    void each() { grades.forEach(g -> add(g)); try { add(1); } catch (Exception e) { } }
}
