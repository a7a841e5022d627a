
// The result over each camera's picture, at the nearest frame that has its pictures in the page.
class CameraWall {
  constructor(parent, player) {
    this.player = player;
    this.moments = data.moments.filter(moment => moment.stills);
    this.renderer = this.moments.length ? rendererFor(element('canvas')) : null;
    this.tiles = data.cameras.map((camera, c) => {
      const canvas = element('canvas'), overlay = element('canvas');
      const button = element('button', {onclick: () => this.enlarge(button.ariaPressed === 'true' ? -1 : c)},
                             canvas, element('span', {}, camera.name));
      button.classList.toggle('doubtful', data.fit.doubts.some(doubt => doubt.camera === c && !doubt.span));
      parent.append(button);
      return {camera, canvas, overlay, button};
    });
    parent.style.setProperty('--tile', data.cameras.length > 12 ? '190px' : '280px');
  }

  enlarge(index) {
    this.tiles.forEach(({button}, c) => { button.ariaPressed = c === index; });
  }

  // A call that finds another at work leaves its wish for that one.
  async show(frame, state) {
    this.wish = {moment: nearest(this.moments, moment => Math.abs(moment.frame - frame)), ...state};
    if (this.isBusy) return;
    this.isBusy = true;
    for (let wish; wish !== this.wish;) {
      wish = this.wish;
      const key = [wish.moment.frame, wish.stage, wish.look, wish.skeleton].join();
      if (key !== this.key) await this.prepare(wish);
      if (key !== this.key || wish.opacity !== this.opacity) this.blend(wish.opacity);
      this.key = key;
    }
    this.isBusy = false;
  }

  async prepare(wish) {
    const {scene, cast, props} = this.player, {stills, frame} = wish.moment;
    this.pictures?.forEach(picture => picture.close());
    this.pictures = await Promise.all(stills.map(({picture}) => pictureOf(picture)));
    byId('still').textContent = `frame ${frame}`;
    if (!this.renderer) return;
    const clay = cast.skin.material.uniforms.tint.value.clone();
    cast.pose(frame, wish);
    cast.skin.material.uniforms.tint.value.set('#6fd0ff');
    lensUniforms.isThroughLens.value = true;
    props.visible = false;
    this.tiles.forEach(({camera, overlay}, c) => {
      const side = overlay.width = overlay.height = Math.max(this.pictures[c].width, this.tiles.length > 32 ? 128 : 400);
      if (this.renderer.domElement.height !== side) this.renderer.setSize(side, side, false);
      this.renderer.render(scene, lookThrough(camera, stills[c].window, cast.size));
      overlay.getContext('2d').drawImage(this.renderer.domElement, 0, 0);
    });
    cast.skin.material.uniforms.tint.value.copy(clay);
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
