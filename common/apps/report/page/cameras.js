
// The result over each camera's picture, at the nearest frame that has its pictures in the page.
class CameraWall {
  constructor(parent, player) {
    this.player = player;
    this.keyframes = data.keyframes.filter(keyframe => keyframe.stills);
    this.renderer = this.keyframes.length ? rendererFor(element('canvas')) : null;
    this.tiles = data.cameras.map((camera, c) => {
      const canvas = element('canvas'), overlay = element('canvas');
      const button = element('button', {onclick: () => this.enlarge(button.ariaPressed === 'true' ? -1 : c)},
                             canvas, element('span', {}, camera.name));
      button.classList.toggle('warned', data.doubts.some(warning => warning.camera === c && !warning.span));
      parent.append(button);
      return {camera, canvas, overlay, button};
    });
    parent.style.setProperty('--tile', data.cameras.length > 12 ? '190px' : '280px');
  }

  enlarge(index) {
    this.tiles.forEach(({button}, c) => { button.ariaPressed = c === index; });
  }

  // A call made while another is running leaves its request to that one.
  async show(frame, state) {
    this.request = {keyframe: nearest(this.keyframes, keyframe => Math.abs(keyframe.frame - frame)), ...state};
    if (this.isBusy) return;
    this.isBusy = true;
    for (let request; request !== this.request;) {
      request = this.request;
      const key = [request.keyframe.frame, request.stage, request.look, request.skeleton].join();
      if (key !== this.key) await this.prepare(request);
      if (key !== this.key || request.opacity !== this.opacity) this.blend(request.opacity);
      this.key = key;
      byId('still').textContent = `frame ${request.keyframe.frame}` +
        (request.frame === request.keyframe.frame ? '' : `, the nearest to ${request.frame} whose pictures this page holds`);
    }
    this.isBusy = false;
  }

  async prepare(request) {
    const {scene, subject, props} = this.player, {stills, frame} = request.keyframe;
    this.pictures?.forEach(picture => picture.close());
    this.pictures = await Promise.all(stills.map(({picture}) => pictureOf(picture)));
    if (!this.renderer) return;
    subject.pose(frame, request, OVERLAY);
    lensUniforms.isThroughLens.value = true;
    props.visible = false;
    this.tiles.forEach(({camera, overlay}, c) => {
      const side = overlay.width = overlay.height = Math.max(this.pictures[c].width, this.tiles.length > 32 ? 128 : 400);
      if (this.renderer.domElement.height !== side) this.renderer.setSize(side, side, false);
      this.renderer.render(scene, lookThrough(stills[c].camera ?? camera, stills[c].window, subject.size));
      overlay.getContext('2d').drawImage(this.renderer.domElement, 0, 0);
    });
    lensUniforms.isThroughLens.value = false;
    props.visible = true;
  }

  blend(opacity) {
    this.opacity = opacity;
    this.tiles.forEach(({canvas, overlay}, c) => {
      const side = canvas.width = canvas.height = overlay.width, context = canvas.getContext('2d');
      context.drawImage(this.pictures[c], 0, 0, side, side);
      context.globalAlpha = opacity;
      context.drawImage(overlay, 0, 0);
    });
  }
}
