class Bag { int n = 2; }
class Main {
  static Bag id(Bag b) { return(Bag)b; }
  static int pick(boolean c, int k) { if(c)return++k;else--k;return(c)?1:k---1; }
  static int run() { return pick(true,1)*100+pick(false,5)*10+id(new Bag()).n; }
}
